"""The Overview tab: what did my patient do?"""
