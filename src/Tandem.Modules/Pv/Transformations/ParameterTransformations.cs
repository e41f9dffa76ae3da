namespace Tandem.Modules.Pv;

/// <summary>Reads <c>a=1;b="x y";c</c>. Names are in any case, and a negative index counts from the end.</summary>
[Module("pv")]
internal static class ParameterTransformations
{
    /// <summary>The value of a parameter, without quotes; empty if there is none.</summary>
    [Transformation("param.value")]
    public static Value ValueOf(Text text, Text name, Separator? separator = null) =>
        text.IsEmpty ? Value.Failed : text.Part(FindLast(text, List(text, separator), name).Value);

    /// <summary>1 if there is such a parameter, else 0.</summary>
    [Transformation("param.in")]
    public static Value Contains(Text text, Text name, Separator? separator = null) =>
        text.IsEmpty ? Value.Failed : Convert.ToInt32(FindLast(text, List(text, separator), name).IsPresent);

    /// <summary>The value of the parameter at an index.</summary>
    [Transformation("param.valueat")]
    public static Value ValueAt(Text text, int index, Separator? separator = null) =>
        text.IsEmpty ? Value.Failed : text.Part(At(List(text, separator), index).Value);

    /// <summary>The name of the parameter at an index.</summary>
    [Transformation("param.name")]
    public static Value NameAt(Text text, int index, Separator? separator = null) =>
        text.IsEmpty ? Value.Failed : text.Part(At(List(text, separator), index).Name);

    /// <summary>The number of parameters.</summary>
    [Transformation("param.count")]
    [SafeInSql]
    public static Value Count(Text text, Separator? separator = null) =>
        text.IsEmpty ? Value.Failed : CountOf(List(text, separator));

    /// <summary>Of a repeated name, the last counts, as in Kamailio (own/pv/address-edges.flow).</summary>
    internal static Parameter FindLast(Text text, ParameterList list, Text name)
    {
        Parameter last = default;
        foreach (Parameter parameter in list)
        {
            last = AsciiText.EqualsIgnoreCase(parameter.Name.Of(text.Span), name.Span) ? parameter : last;
        }

        return last;
    }

    // A comma starts a header's next value, whose parameters are its own.
    private static ParameterList List(Text text, Separator? separator)
    {
        byte between = separator?.Character ?? (byte)';';
        var values = new ValueList(text.Span);
        return new(text.Span, between != ',' && values.MoveNext() ? values.Current : Extent.All(text.Span), between);
    }

    private static int CountOf(ParameterList list)
    {
        int count = 0;
        while (list.MoveNext())
        {
            count++;
        }

        return count;
    }

    private static Parameter At(ParameterList list, int index)
    {
        index += index < 0 ? CountOf(list) : 0;
        foreach (Parameter parameter in list)
        {
            if (index-- == 0)
            {
                return parameter;
            }
        }

        return default;
    }
}
