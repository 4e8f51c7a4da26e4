"""The files of the loss incentive. docs/losses.md describes them."""
