"""What a solver is given: a space, a goal and rules, which together make a Problem."""
