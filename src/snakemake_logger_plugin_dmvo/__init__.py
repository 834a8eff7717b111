"""The plugin behind `snakemake --logger dmvo`, which Snakemake finds by this package's name."""

from logging import LogRecord

from snakemake_interface_logger_plugins.base import LogHandlerBase


class LogHandler(LogHandlerBase):
    writes_to_file = False
    # It wants every event, whatever --quiet says.
    has_filter = True
    has_formatter = False
    needs_rulegraph = True

    def __post_init__(self) -> None:
        # Not at the top, since Snakemake imports its plugins for every workflow.
        from dmvo.workflow.terminal import Terminal

        self._terminal = Terminal(self.common_settings)

    @property
    def writes_to_stream(self) -> bool:
        """If not, Snakemake adds its own output."""
        return self._terminal.is_quiet

    def emit(self, record: LogRecord) -> None:
        try:
            self._terminal.take(record, self.format)
        except Exception:
            self.handleError(record)

    def close(self) -> None:
        self._terminal.close()
        super().close()
