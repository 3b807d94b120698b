"""Claims, schedules and reviews as read: roles of columns, places, assets and amounts."""
