using Tandem.Script.Variables;

namespace Tandem.Modules.Dispatcher;

/// <summary>What the algorithms hash, and what a selection does.</summary>
[Module("dispatcher")]
internal sealed class SelectionSettings
{
    /// <summary>
    /// A sum: with 1 only the user of a URI is hashed; with 2 the rest of a set is kept for failover.
    /// </summary>
    [Parameter("flags")]
    public int Flags { get; set; }

    /// <summary>With 0, a selection fails rather than replace a <c>$du</c> that is set.</summary>
    [Parameter("force_dst")]
    public bool Overwrites { get; set; } = true;

    /// <summary>The text, with variables, that algorithm 7 hashes.</summary>
    [Parameter("hash_pvar")]
    public Format? HashKey { get; set; }

    public bool HashesUserOnly => (Flags & 1) != 0;

    public bool FailsOver => (Flags & 2) != 0;
}
