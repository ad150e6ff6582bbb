"""The Signals tab: what happened here?"""
