"""The Map tab: which walking is unlike the rest?"""
