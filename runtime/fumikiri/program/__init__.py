"""The typed program, whatever its language: types, expressions and statements."""
