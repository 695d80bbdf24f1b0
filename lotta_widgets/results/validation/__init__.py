"""The checklist that a referee holds. Each part gives findings and a picture of them."""
