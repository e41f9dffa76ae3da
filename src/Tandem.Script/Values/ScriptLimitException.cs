namespace Tandem.Script.Values;

/// <summary>A run went past one of its limits. It ends, and no other is affected.</summary>
internal sealed class ScriptLimitException(string message) : Exception(message);
