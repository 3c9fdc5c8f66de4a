"""What can go wrong with the history, apart from the meter and the link to it."""

from typing import ClassVar


class HistoryError(Exception):
    """The reason is a translation key."""

    reason: ClassVar[str]


class CancelledJobError(HistoryError):
    """The cancel button, a reload or a shutdown ended the job."""

    reason = "cancelled"


class RecorderError(HistoryError):
    """The recorder or its database is away, or it did not store the statistics."""

    reason = "recorder_failed"


class BackupError(HistoryError):
    """A backup is being taken, and the archive cannot be written until it ends."""

    reason = "backup_running"


class ArchiveError(HistoryError):
    """The archive cannot be used."""

    reason = "archive_unusable"


class ArchiveTooNewError(ArchiveError):
    """A later release wrote the file, which is left alone."""

    reason = "archive_too_new"


class ArchiveDamagedError(ArchiveError):
    """The file was damaged, and has been set aside under the name given."""

    reason = "archive_damaged"
