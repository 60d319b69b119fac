"""Stored drafts, issued reports and the letterhead, for the Report page."""
