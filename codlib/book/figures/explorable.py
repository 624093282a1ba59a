"""A figure that a reader can move, as one piece of HTML."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Self


@dataclass(frozen=True, repr=False)
class Explorable:
    """As the last line of a notebook cell it shows its sliders."""

    html: str
    about: str = "sliders"

    @classmethod
    def beside(cls, module: str, about: str, waiting: str, **values: object) -> Self:
        """From the style and script named after a module. The script sees ``values`` by name."""
        path = Path(module)
        style, script = (path.with_suffix(end).read_text("utf-8") for end in (".css", ".js"))
        given = f"const {{{', '.join(values)}}} = {json.dumps(values)};".replace("<", r"\u003c")
        box = f'<div class="{path.stem.replace("_", "-")}"><p>{waiting}</p></div>'
        return cls(
            f"<style>{style}</style>{box}<script>(() => {{\n{given}\n{script}}})();</script>", about
        )

    def __repr__(self) -> str:
        return f"<Explorable: {self.about}>"

    def _repr_html_(self) -> str:
        return self.html
