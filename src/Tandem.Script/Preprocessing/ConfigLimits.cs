namespace Tandem.Script.Preprocessing;

/// <summary>The limits on a config's size and depth. Passing one is an error that names it.</summary>
internal static class ConfigLimits
{
    public const int FileBytes = 16 * 1024 * 1024;

    /// <summary>All text read, counting an include or a define each time that it is used.</summary>
    public const int ExpandedBytes = 64 * 1024 * 1024;

    public const int Tokens = 2_000_000;

    /// <summary>A string after <c>#!subst</c>, or the value of a directive's expression.</summary>
    public const int StringBytes = 1024 * 1024;

    public const int Substitutions = 1024;

    /// <summary>The same as Kamailio's.</summary>
    public const int IncludeDepth = 10;

    /// <summary>Defines used inside the text of defines.</summary>
    public const int DefineDepth = 32;

    /// <summary>Statements inside statements. Each <c>else if</c> is one level.</summary>
    public const int StatementDepth = 500;

    /// <summary>Parentheses, calls and prefix operators inside each other.</summary>
    public const int ExpressionDepth = 100;

    /// <summary>Binary operators in one expression, since a chain of them makes a tree as deep as it is long.</summary>
    public const int Operators = 1000;
}
