"""One module a format. Planning a build imports them all, so slow libraries are imported on use."""
