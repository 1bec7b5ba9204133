"""Many runs, chunk by chunk: `tallying` the observables, or `sampling` a user's function."""
