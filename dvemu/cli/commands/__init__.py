"""One module a command. Each defines `command`: read options, call the library, print."""
