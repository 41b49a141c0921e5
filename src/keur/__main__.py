from keur.cli import main

main()
