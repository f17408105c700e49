"""From a typed program to a laid-out diagram, in XML."""
