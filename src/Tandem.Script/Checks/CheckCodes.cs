namespace Tandem.Script.Checks;

/// <summary>The codes of what is found in a config that loads.</summary>
internal static class CheckCodes
{
    /// <summary>A function that sub-routes bring into a kind of route where it cannot work.</summary>
    public const string WrongRouteByChain = "T0301";

    /// <summary>A header that is added without its line end.</summary>
    public const string MissingLineEnd = "T0302";

    /// <summary>A sender's text outside quotes in SQL.</summary>
    public const string UnquotedInQuery = "T0303";

    /// <summary>A decision that rests on a query whose failure goes unseen.</summary>
    public const string UncheckedQuery = "T0304";

    /// <summary>A read that does not see an earlier edit.</summary>
    public const string StaleRead = "T0305";

    /// <summary>A statement that no path leads to.</summary>
    public const string Unreachable = "T0306";

    /// <summary>A routing block that nothing runs.</summary>
    public const string UnusedRoute = "T0307";

    /// <summary>Management commands that are offered to other hosts.</summary>
    public const string OpenManagement = "T0308";

    /// <summary>A setting that has no effect.</summary>
    public const string NoEffect = "T0309";

    /// <summary>A config with more paths than the checks follow.</summary>
    public const string TooManyPaths = "T0310";
}
