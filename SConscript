"""Read each chapter's recipe, and return the chapters' names."""

from SCons.Script import Glob, Return, SConscript

recipes = Glob("book/*/SConstruct")
SConscript(recipes)
chapters = [recipe.dir.name for recipe in recipes]
Return("chapters")
