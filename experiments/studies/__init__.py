"""What a study is: its file, and the plants that it generates."""
