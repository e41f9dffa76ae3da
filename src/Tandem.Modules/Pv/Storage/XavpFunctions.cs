namespace Tandem.Modules.Pv;

/// <summary>Changes to XAVPs whose names are known only at run time.</summary>
[Module("pv")]
internal static class XavpFunctions
{
    /// <summary>Gives a field of the newest XAVP of a name a number.</summary>
    [Function("xavp_child_seti")]
    public static void SetNumber(Run run, string name, string field, long number) =>
        SetField(run, XavpFamily.Xavp, name, field, number);

    /// <summary>Gives a field of the newest XAVP of a name a text.</summary>
    [Function("xavp_child_sets")]
    public static void SetText(Run run, string name, string field, Text text) =>
        SetField(run, XavpFamily.Xavp, name, field, text);

    /// <summary>As <c>xavp_child_seti()</c>, for an XAVI.</summary>
    [Function("xavi_child_seti")]
    public static void SetCaselessNumber(Run run, string name, string field, long number) =>
        SetField(run, XavpFamily.Xavi, name, field, number);

    /// <summary>As <c>xavp_child_sets()</c>, for an XAVI.</summary>
    [Function("xavi_child_sets")]
    public static void SetCaselessText(Run run, string name, string field, Text text) =>
        SetField(run, XavpFamily.Xavi, name, field, text);

    /// <summary>Removes the newest XAVP of a name.</summary>
    [Function("xavp_rm")]
    public static void Remove(Run run, string name) => XavpFamily.Xavp.Find(run)?.Remove(name);

    /// <summary>Removes the newest XAVI of a name.</summary>
    [Function("xavi_rm")]
    public static void RemoveCaseless(Run run, string name) => XavpFamily.Xavi.Find(run)?.Remove(name);

    /// <summary>Removes every XAVP of a name.</summary>
    [Function("xavp_rm_all")]
    public static void RemoveAll(Run run, string name) => XavpFamily.Xavp.Find(run)?.RemoveAll(name);

    /// <summary>Removes every XAVI of a name.</summary>
    [Function("xavi_rm_all")]
    public static void RemoveAllCaseless(Run run, string name) => XavpFamily.Xavi.Find(run)?.RemoveAll(name);

    /// <summary>Removes the newest value of a field of the newest XAVP of a name.</summary>
    [Function("xavp_child_rm")]
    public static void RemoveField(Run run, string name, string field) =>
        XavpFamily.Xavp.Find(run)?.Find(name)?.Fields?.Remove(field);

    /// <summary>As <c>xavp_child_rm()</c>, for an XAVI.</summary>
    [Function("xavi_child_rm")]
    public static void RemoveCaselessField(Run run, string name, string field) =>
        XavpFamily.Xavi.Find(run)?.Find(name)?.Fields?.Remove(field);

    /// <summary>Copies an XAVP to the bottom of another stack, or over the one at an index there.</summary>
    [Function("xavp_copy")]
    public static int Copy(Run run, string source, int index, string target, int? targetIndex = null)
    {
        XavpList xavps = XavpFamily.Xavp.Open(run);
        if (xavps.Find(source, index) is not { } original)
        {
            return run.Fail($"there is no XAVP `{source}[{index}]`");
        }

        Xavp copy = original.Copy(target);
        if (targetIndex is null)
        {
            xavps.Insert(xavps.Items.Count, copy);
        }
        else if (xavps.Find(target, targetIndex.Value) is { } old)
        {
            (old.Value, old.Fields) = (copy.Value, copy.Fields);
        }
        else
        {
            return run.Fail($"there is no XAVP `{target}[{targetIndex}]`");
        }

        return 1;
    }

    /// <summary>Rotates a stack so that the XAVP at an index comes first. A negative one counts from the end.</summary>
    [Function("xavp_lshift")]
    public static void Rotate(Run run, string name, int index)
    {
        Xavp[] stack = [.. XavpFamily.Xavp.Find(run)?.Named(name) ?? []];
        (Value Value, XavpList? Fields)[] contents = [.. stack.Select(xavp => (xavp.Value, xavp.Fields))];
        for (int i = 0; i < stack.Length; i++)
        {
            (stack[i].Value, stack[i].Fields) = contents[((index % stack.Length) + stack.Length + i) % stack.Length];
        }
    }

    /// <summary>Sets the first branch from an XAVP's <c>uri</c>, <c>dsturi</c> and <c>socket</c>.</summary>
    [Function("xavp_push_dst", Routes.Request | Routes.Branch | Routes.Failure)]
    public static bool PushDestination(Run run, string name)
    {
        if (XavpFamily.Xavp.Find(run) is not { } xavps || xavps.Find(name)?.Fields is null)
        {
            return false;
        }

        Text uri = xavps.Read(name, "uri").Text;
        Text destination = xavps.Read(name, "dsturi").Text;
        Text socket = xavps.Read(name, "socket").Text;
        return (uri.IsEmpty || run.SetUri(uri))
            && (destination.IsEmpty || DestinationVariables.SetUri(run, destination))
            && (socket.IsEmpty || DestinationVariables.SetSocket(run, socket));
    }

    /// <summary>Logs every XAVP.</summary>
    [Function("pv_xavp_print")]
    public static void Print(Run run) => Print(run, XavpFamily.Xavp.Find(run), "$xavp(");

    /// <summary>Logs every XAVU.</summary>
    [Function("pv_xavu_print")]
    public static void PrintUnique(Run run) => Print(run, XavpFamily.Xavu.Find(run), "$xavu(");

    /// <summary>Logs every XAVI.</summary>
    [Function("pv_xavi_print")]
    public static void PrintCaseless(Run run) => Print(run, XavpFamily.Xavi.Find(run), "$xavi(");

    private static void Print(Run run, XavpList? list, string path)
    {
        foreach (Xavp xavp in list?.Items ?? [])
        {
            if (xavp.Fields is null)
            {
                string quote = xavp.Value.IsText ? "\"" : "";
                run.Log(LogLevel.Info, "pv", $"{path}{xavp.Name}) = {quote}{xavp.Value}{quote}");
            }

            Print(run, xavp.Fields, $"{path}{xavp.Name}=>");
        }
    }

    private static void SetField(Run run, XavpFamily family, string name, string field, Value value)
    {
        XavpList roots = family.Open(run);
        XavpList fields = roots.Find(name)?.Fields ?? roots.PushFields(name);
        if (fields.Find(field) is { } old)
        {
            (old.Value, old.Fields) = (value.Keep(), null);
        }
        else
        {
            fields.Push(field, value);
        }
    }
}
