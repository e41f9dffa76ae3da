namespace Tandem.Modules.Xprint;

/// <summary>The place of a format, which decides what becomes of a <c>$</c> and of a stray <c>%</c>.</summary>
internal enum Dialect
{
    /// <summary>In a function of avp. A <c>$</c> is text, and a stray <c>%</c> prints as null.</summary>
    Attribute,

    /// <summary>In a log line. As <see cref="Attribute"/>, with the <c>$sel(…)</c> of textopsx's manual.</summary>
    Log,

    /// <summary>
    /// In a function of textops, where Kamailio has no formats. A <c>$</c> is text, and so is a stray <c>%</c>, so that
    /// an escape in a URI survives.
    /// </summary>
    Edit,

    /// <summary>As <see cref="Edit"/>, but a <c>$</c> starts a variable.</summary>
    EditWithVariables,
}
