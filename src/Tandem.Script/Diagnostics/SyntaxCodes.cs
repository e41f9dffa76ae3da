namespace Tandem.Script.Diagnostics;

/// <summary>The faults of the preprocessor (T00xx) and of the parser (T01xx).</summary>
internal static class SyntaxCodes
{
    /// <summary>A config file is missing or cannot be read.</summary>
    public const string UnreadableFile = "T0001";

    /// <summary>A directive lacks its name, value or file, or has one of the wrong form.</summary>
    public const string MalformedDirective = "T0002";

    /// <summary>A line that looks like a directive is only a comment.</summary>
    public const string IgnoredDirective = "T0003";

    /// <summary>A name is defined twice.</summary>
    public const string RepeatedDefine = "T0004";

    /// <summary>A define's text leads back to the define.</summary>
    public const string RecursiveDefine = "T0005";

    /// <summary>An <c>#!ifdef</c> has no <c>#!endif</c>.</summary>
    public const string UnclosedConditional = "T0006";

    /// <summary>An <c>#!else</c> or <c>#!endif</c> belongs to no <c>#!ifdef</c>.</summary>
    public const string StrayConditional = "T0007";

    /// <summary>The environment variable of a <c>#!defenv</c> is not set.</summary>
    public const string MissingEnvironment = "T0008";

    /// <summary>The expression of an <c>#!ifexp</c> or <c>#!defexp</c> cannot be evaluated.</summary>
    public const string BadDirectiveExpression = "T0009";

    /// <summary>The rule of a <c>#!subst</c> is not valid.</summary>
    public const string BadSubstitution = "T0010";

    /// <summary>A file, a string, or the depth of includes or defines is over its limit.</summary>
    public const string PreprocessorLimit = "T0011";

    /// <summary>The config asks for SER's compatibility mode.</summary>
    public const string SerMode = "T0012";

    /// <summary>A character that has no meaning outside strings and comments.</summary>
    public const string UnexpectedCharacter = "T0101";

    /// <summary>A string has no closing quote.</summary>
    public const string UnclosedString = "T0102";

    /// <summary>A block comment runs to the end of its file.</summary>
    public const string UnclosedComment = "T0103";

    /// <summary>A brace, bracket or parenthesis is not closed.</summary>
    public const string UnclosedBracket = "T0104";

    /// <summary>A number is malformed or too large.</summary>
    public const string BadNumber = "T0105";

    /// <summary>The grammar needs something other than what is written.</summary>
    public const string UnexpectedToken = "T0106";

    /// <summary>A statement does not end with a semicolon.</summary>
    public const string MissingSemicolon = "T0107";

    /// <summary>Text outside the routing blocks is no setting, module line or block.</summary>
    public const string UnknownItem = "T0108";

    /// <summary>A single <c>=</c> stands where a comparison is likely meant.</summary>
    public const string AssignmentForComparison = "T0109";

    /// <summary>An operator of another language, such as <c>%</c> or <c>!~</c>.</summary>
    public const string UnknownOperator = "T0110";

    /// <summary>A block holds no statement.</summary>
    public const string EmptyBlock = "T0111";

    /// <summary>A switch has two <c>default</c> labels.</summary>
    public const string RepeatedDefault = "T0112";

    /// <summary>Statements or expressions are nested deeper than the limit.</summary>
    public const string NestingLimit = "T0113";
}
