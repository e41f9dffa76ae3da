namespace Tandem.Script.Values;

/// <summary>Who wrote a piece of text. Only the script's own text is trusted in SQL, headers and commands.</summary>
internal enum Origin : byte
{
    Script,

    /// <summary>A backslash that a transformation put before a quote, which SQL must not escape again.</summary>
    Escape,

    /// <summary>A database, a management call or another service.</summary>
    Service,

    /// <summary>A message from the network: the least trusted.</summary>
    Message,
}
