"""Reading and writing files. Start at `read.read_layer` and `write.write_result`."""
