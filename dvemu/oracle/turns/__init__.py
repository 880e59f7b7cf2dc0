"""Links whose value depends on the way there: the Mn metrics of Van Bemten et al.

Part of a best path need not be a best path then, and the best may pass a router twice.
"""
