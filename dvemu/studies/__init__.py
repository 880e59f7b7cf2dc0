"""Many runs: compare, sweep, hunt and grade."""
