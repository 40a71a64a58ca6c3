"""What is true of any rule, lawful or not: its form, and the lazy product that it defines."""
