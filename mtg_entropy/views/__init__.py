"""Pictures: one geometry and one set of colours, shared by every renderer."""
