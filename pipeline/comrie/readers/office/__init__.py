"""What workbooks and word processors' files share."""
