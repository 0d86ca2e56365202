"""The accuracy tables of `make validate`. Every prediction goes through a whole job, files in and files out."""
