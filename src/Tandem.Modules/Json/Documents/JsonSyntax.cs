namespace Tandem.Modules.Json;

/// <summary>What a module takes for JSON. Each of Kamailio's has a parser of its own, and configs rely on them.</summary>
internal enum JsonSyntax
{
    /// <summary>RFC 8259, with an object or array at the top, no key twice, no NUL, and integers of 64 bits.</summary>
    Strict,

    /// <summary>Strings may hold any byte, and text may follow the document. Of two equal keys the first counts.</summary>
    Tolerant,

    /// <summary>Also single quotes, comments, a last comma and words in any case. Of two keys the last counts.</summary>
    Loose,
}
