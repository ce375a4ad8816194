"""What a search is: its declaration, its parameters, its stopping rules, and a user's file that holds one."""
