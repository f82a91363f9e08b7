"""Audio and video: reading a recording, and cutting the deleted words out of it. Needs the extra `media`."""
