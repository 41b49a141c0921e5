"""Files as people save them: found, unpacked, decoded and loaded within stated limits."""
