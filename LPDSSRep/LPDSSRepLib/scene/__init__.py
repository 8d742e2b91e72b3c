"""Between MRML nodes and the method: inputs, stored fits and their display. Free of Qt."""
