"""Files in and out: the upload page, exports of the catalogue, and the printable bulletin."""
