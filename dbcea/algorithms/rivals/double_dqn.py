"""A double deep Q-network (van Hasselt, Guez and Silver, 2016), with the parameters of D2QCE's authors."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from dbcea.algorithms.rivals.network import Adam, Network

_HIDDEN = (128, 256, 128, 64, 32)
_LEARNING_RATE = 0.005
_BATCH = 32
_GREED = 0.9
_DISCOUNT = 0.95
_COPY_EVERY = 7  # updates
_MEMORY, _LEARN_AFTER = 512, 50  # transitions

State = NDArray[np.float32]


class DoubleDqn:
    def __init__(self, num_features: int, num_actions: int, generator: np.random.Generator) -> None:
        self.generator, self.num_actions = generator, num_actions
        self.online, self.target = (Network((num_features, *_HIDDEN, num_actions), generator) for _ in range(2))
        self.optimiser = Adam(self.online.parameters, _LEARNING_RATE)
        self.states, self.next_states = np.zeros((2, _MEMORY, num_features), np.float32)
        self.actions, self.rewards = np.zeros(_MEMORY, np.int64), np.zeros(_MEMORY, np.float32)
        self.transitions, self.largest_reward = 0, 0.0

    def choose(self, state: State) -> int:
        if self.generator.random() < _GREED:
            return int(self.online.layers(state[None])[-1].argmax())
        return int(self.generator.integers(self.num_actions))

    def learn(self, state: State, action: int, reward: float, next_state: State) -> None:
        """Remember a transition, and train on a batch of those remembered."""
        slot = self.transitions % _MEMORY
        self.states[slot], self.next_states[slot] = state, next_state
        self.actions[slot], self.rewards[slot] = action, reward
        self.transitions, self.largest_reward = self.transitions + 1, max(self.largest_reward, abs(reward))
        if self.transitions > _LEARN_AFTER:
            self._update(self.generator.integers(min(self.transitions, _MEMORY), size=_BATCH))

    def returns(self, rewards: State, next_states: State) -> State:
        """The online network picks each next action, and the target network values it.

        No value can pass that of the largest reward earned for ever. Without this bound, the estimates
        feed on each other and in some runs overflow.
        """
        picks = self.online.layers(next_states)[-1].argmax(axis=1)
        values = self.target.layers(next_states)[-1][np.arange(len(picks)), picks]
        bound = self.largest_reward / (1 - _DISCOUNT)
        return np.asarray(rewards + _DISCOUNT * values.clip(-bound, bound), np.float32)

    def _update(self, batch: NDArray[np.int64]) -> None:
        """One step down the mean squared error of the taken actions' values."""
        if self.optimiser.steps % _COPY_EVERY == 0:
            self.target.parameters[:] = self.online.parameters
        layers, taken = self.online.layers(self.states[batch]), (np.arange(_BATCH), self.actions[batch])
        slope = np.zeros_like(layers[-1])
        slope[taken] = (layers[-1][taken] - self.returns(self.rewards[batch], self.next_states[batch])) * (2 / _BATCH)
        self.optimiser.step(self.online.gradient(layers, slope))
