"""LibreOffice Calc, through an extension that talks to a worker process."""
