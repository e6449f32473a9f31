"""What becomes of a flag that is given more than once."""

from argparse import Action, ArgumentParser, Namespace

from ot_crackwave.display.text import complain


class StoreOnce(Action):
    """Stores a flag's value, and does not let a second one replace it unseen."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, value: object, flag: str | None = None
    ) -> None:
        earlier = getattr(namespace, self.dest)
        if earlier is not self.default and earlier != value:
            if self.metavar in ("COLUMN", "FILE") or self.dest == "column":
                parser.error(f"{flag} is given twice, and takes one; keep one")
            complain("warning", f"{flag} is given twice; the last value is used")
        setattr(namespace, self.dest, value)


class StoreOneOrSeveral(Action):
    """Stores a value, or a list of them if the flag is repeated."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, value: object, flag: str | None = None
    ) -> None:
        earlier = getattr(namespace, self.dest)
        listed = [] if earlier is None else earlier if isinstance(earlier, list) else [earlier]
        if value not in listed:
            setattr(namespace, self.dest, [*listed, value] if listed else value)
