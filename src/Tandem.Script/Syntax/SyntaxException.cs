namespace Tandem.Script.Syntax;

/// <summary>Unwinds the parser to the enclosing statement or item, once the fault has been reported.</summary>
internal sealed class SyntaxException : Exception;
