"""A database's failures, in words that say what happened and what to do."""

from market_engine.market.errors import FormatError, InputError, MarketError, StoreError
from market_engine.market.remedies import Action, Option
from market_engine.store.db.address import Address

_POSTGRES_DISK_FULL = "53100"


class NoRoom(StoreError):
    """A write failed, most likely because the disk is full."""


def not_ours(address: Address) -> FormatError:
    return FormatError(f"{address.shown} is not a market-engine database. It was left as it is.")


def missing_database(address: Address) -> InputError:
    return InputError(
        f"There is no market database at {address.shown}. Name one with {Option('db')}, or begin with"
        f" {Action('demo')} or {Action('market create')}."
    )


def explained(error: BaseException, address: Address) -> MarketError:
    code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""
    cause = address.without_passwords(" ".join(str(error).strip().partition("\n")[0].split()))
    if code == "SQLITE_NOTADB":
        return not_ours(address)
    if code in ("SQLITE_FULL", _POSTGRES_DISK_FULL):
        return NoRoom(
            f"The disk that holds {address.shown} is full. Nothing already stored is lost:"
            " free some space and run this again."
        )
    if code.startswith("SQLITE_IOERR"):
        return NoRoom(
            f"{address.shown} could not be written ({cause}): its disk may be full, or the file at a size"
            " limit. Nothing already stored is lost."
        )
    if code.startswith("SQLITE_BUSY"):
        return StoreError(f"{address.shown} is locked: another program has been writing to it for too long.")
    if code.startswith("SQLITE_CORRUPT"):
        return StoreError(f"{address.shown} is damaged ({cause}). Go back to a backup.")
    if code == "SQLITE_INTERRUPT":
        raise KeyboardInterrupt from None
    if code.startswith("SQLITE_READONLY") and address.path:
        return StoreError(
            f"{address.shown} cannot be written ({cause}). This user must be able to write it, its folder,"
            f" and {address.path.name}-wal and -shm if they are there."
        )
    if code.startswith("SQLITE_CANTOPEN") and address.path:
        if address.path.is_dir():
            return InputError(f"{address.shown} is a folder, not a database.")
        if not address.path.parent.is_dir():
            return InputError(f"{address.shown} cannot be made: there is no folder {address.path.parent}.")
    return StoreError(f"The database {address.shown} failed: {cause}")
