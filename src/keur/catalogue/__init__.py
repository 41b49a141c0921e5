"""What a run knows about the catalogue that it checks, and how it finds out more.

Constraints put their questions to these classes and never to a store itself. A `Session` holds the
store and its survey, a `Scope` is a set of nodes, and `PathValues` are the values that one path
gives the nodes of a scope.
"""
