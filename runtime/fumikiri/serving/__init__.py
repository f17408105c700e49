"""What the HMI's and the lookout's web servers share."""
