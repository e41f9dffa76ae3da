namespace Tandem.Proxy;

/// <summary>The module behind an entry whose source does not name it.</summary>
/// <param name="LevelName">What a plain line shows in place of the level's own name.</param>
internal sealed record LogAuthor(string Module, string? LevelName = null);
