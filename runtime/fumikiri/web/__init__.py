"""The HMI's web server, behind the pages in hmi/."""
