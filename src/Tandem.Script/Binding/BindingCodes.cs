namespace Tandem.Script.Binding;

/// <summary>The codes of the faults that are found once a config has been parsed.</summary>
internal static class BindingCodes
{
    /// <summary>A module that does not exist, is loaded twice, or is not loaded.</summary>
    public const string Module = "T0201";

    /// <summary>A parameter that does not exist or is not supported.</summary>
    public const string UnknownParameter = "T0202";

    /// <summary>A function that does not exist or is not supported.</summary>
    public const string UnknownFunction = "T0203";

    /// <summary>Too few or too many arguments.</summary>
    public const string ArgumentCount = "T0204";

    /// <summary>An argument that the function cannot take.</summary>
    public const string BadArgument = "T0205";

    /// <summary>A value that the parameter cannot take.</summary>
    public const string BadParameter = "T0206";

    /// <summary>A function in a kind of route where it cannot work.</summary>
    public const string WrongRoute = "T0207";

    /// <summary>A route that is not defined, or is defined twice.</summary>
    public const string Route = "T0208";

    /// <summary>A variable, transformation or select that does not exist or is miswritten.</summary>
    public const string BadVariable = "T0209";

    /// <summary>An assignment to a read-only variable.</summary>
    public const string ReadOnly = "T0210";

    /// <summary>A bare word that is no keyword, or an operand that its operator cannot take.</summary>
    public const string BadOperand = "T0211";

    /// <summary>A <c>case</c> label that is not constant, repeats, or differs in type from the others.</summary>
    public const string BadLabel = "T0212";

    /// <summary>A custom parameter or flag that is declared twice or cannot be.</summary>
    public const string BadDeclaration = "T0213";

    /// <summary>A module whose settings do not fit together, or that cannot start.</summary>
    public const string ModuleSettings = "T0214";

    /// <summary>A function that arms or runs a route which is not defined. Kamailio starts all the same.</summary>
    public const string MissingArmedRoute = "T0215";

    /// <summary>The report of the modules that Tandem lacks.</summary>
    public const string MissingModules = "T0216";
}
