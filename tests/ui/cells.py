"""Typing and pasting into the Data page's grids."""


def cell(page, grid, row, column):
    return page.get_by_role("grid", name=grid).locator(f'[data-row="{row}"] [data-column="{column}"]')


def paste(page, rows):
    """Through the clipboard, as Excel fills it."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    text = "".join("\t".join(map(str, row)) + "\r\n" for row in rows)
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def type_rows(page, rows):
    """With Tab between cells and Enter after each row, as fast as the browser takes keys."""
    for row in rows:
        for column, text in enumerate(row, 1):
            page.keyboard.type(str(text))
            page.keyboard.press("Tab" if column < len(row) else "Enter")
