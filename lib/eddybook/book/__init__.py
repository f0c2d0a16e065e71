"""Running the chapters: cache, claims, figures and the HTML build."""
