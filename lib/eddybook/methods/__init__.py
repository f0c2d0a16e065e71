"""The functions behind the commands: the reader joined to an estimator."""
