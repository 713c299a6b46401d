"""Step 4, choose: who is eligible, which sites win, and what to warn of."""
