"""Velodyne's and Ouster's raw packets as clouds. Only files are read: nothing here opens a socket."""
