// Bars glide from one timing to the next, so that they are seen to move.

/** @import { Scene } from "./scene.js" */

const GLIDE_MS = 450;
const EDGES = /** @type {const} */ (["from", "to", "setup", "closed"]);

export class Motion {
  /**
   * @param {Scene} old
   * @param {Scene} scene
   */
  constructor(old, scene) {
    const { plan, front } = scene;
    const sources = plan.data.operation.map((operation) => old.plan.rowOf.get(operation));
    this.began = performance.now();
    this.paths = EDGES.map((edge) => {
      const [shown, target] = [front.places[edge], front.places[edge].slice()];
      const origin = target.map((place, row) => old.front.places[edge][sources[row] ?? -1] ?? place);
      return { shown, origin, target };
    });
  }

  /** Puts the bars where they are by now, and says whether they are still on their way. */
  advance(time = performance.now()) {
    const done = Math.min(1, (time - this.began) / GLIDE_MS);
    const left = 1 - done * done * (3 - 2 * done);
    for (const { shown, origin, target } of this.paths) {
      for (let row = 0; row < shown.length; row++) shown[row] = target[row] + left * (origin[row] - target[row]);
    }
    return done < 1;
  }
}
