"""Kind `hire`: how many people each week needs, and when to recruit them. Start at `answer.py`."""
