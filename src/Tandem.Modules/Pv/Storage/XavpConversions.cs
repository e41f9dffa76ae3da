using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>Between the fields of an XAVP, lists in text, and script variables.</summary>
[Module("pv")]
internal static class XavpConversions
{
    /// <summary>Pushes an XAVP whose fields are the parameters in <c>a=1;b=2</c>.</summary>
    [Function("xavp_params_explode")]
    public static bool Explode(Run run, Text parameters, string name) =>
        Explode(run, parameters, new Separator((byte)';'), name);

    /// <summary>As <c>xavp_params_explode()</c>, with another separator.</summary>
    [Function("xavp_xparams_explode")]
    public static bool Explode(Run run, Text parameters, Separator separator, string name)
    {
        XavpList? fields = null;
        foreach (Parameter each in new ParameterList(parameters.Span, separator.Character))
        {
            fields ??= XavpFamily.Xavp.Open(run).PushFields(name);
            var field = new Xavp(parameters.Part(each.Name).ToString(), parameters.Part(each.Value).Keep());
            fields.Insert(fields.Items.Count, field);
        }

        return fields is not null;
    }

    /// <summary>Sets a field of an XAVU for each parameter in <c>a=1;b=2</c>.</summary>
    [Function("xavu_params_explode")]
    public static bool ExplodeUnique(Run run, Text parameters, string name)
    {
        XavpList roots = XavpFamily.Xavu.Open(run);
        foreach (Parameter each in new ParameterList(parameters.Span))
        {
            XavpList fields = roots.Find(name)?.Fields ?? roots.PushFields(name);
            string field = parameters.Part(each.Name).ToString();
            fields.Remove(field);
            fields.Push(field, parameters.Part(each.Value));
        }

        return !parameters.IsEmpty;
    }

    /// <summary>Writes the fields of an XAVP as <c>a=1;b=2;</c>.</summary>
    [Function("xavp_params_implode")]
    public static bool Implode(Run run, string name, WritableVariable result) =>
        Implode(run, XavpFamily.Xavp, name, result, ""u8);

    /// <summary>As <c>xavp_params_implode()</c>, with texts in double quotes.</summary>
    [Function("xavp_params_implode_qval")]
    public static bool ImplodeQuoted(Run run, string name, WritableVariable result) =>
        Implode(run, XavpFamily.Xavp, name, result, "\""u8);

    /// <summary>Writes the fields of an XAVU as <c>a=1;b=2;</c>.</summary>
    [Function("xavu_params_implode")]
    public static bool ImplodeUnique(Run run, string name, WritableVariable result) =>
        Implode(run, XavpFamily.Xavu, name, result, ""u8);

    /// <summary>Pushes an XAVP whose fields <c>v</c> are the items of a list. Mode <c>t</c> trims them.</summary>
    [Function("xavp_slist_explode")]
    public static bool Split(Run run, Text list, Text separators, Text mode, string name)
    {
        bool hasInput = !list.IsEmpty && !separators.IsEmpty;
        XavpList? fields = null;
        while (hasInput && !list.IsEmpty)
        {
            int end = list.Span.IndexOfAny(separators.Span) is >= 0 and int at ? at : list.Length;
            Text item = mode.Span.Contains((byte)'t') ? list[..end].Trim() : list[..end];
            list = list[Math.Min(end + 1, list.Length)..];
            if (!item.IsEmpty)
            {
                fields ??= XavpFamily.Xavp.Open(run).PushFields(name);
                fields.Insert(fields.Items.Count, new Xavp("v", item.Keep()));
            }
        }

        return hasInput;
    }

    /// <summary>Replaces an XAVP by one that holds the <c>$var</c> of a name, or all for <c>*</c>.</summary>
    [Function("pv_var_to_xavp")]
    public static bool FromVariables(Run run, string variable, string name)
    {
        XavpList roots = XavpFamily.Xavp.Open(run);
        roots.RemoveAll(name);
        XavpList? fields = null;
        foreach ((string key, int slot) in run.Scope.LocalNames.All.OrderByDescending(local => local.Value))
        {
            if (key.Split(':', 2) is ["var", string field] && (variable == "*" || variable == field))
            {
                fields ??= roots.PushFields(name);
                fields.Push(field, run.Locals.Read(slot, run.Arena) is { IsNull: false } value ? value : 0);
            }
        }

        return fields is not null;
    }

    /// <summary>Sets a <c>$var</c> for each field of an XAVP.</summary>
    [Function("pv_xavp_to_var")]
    public static void ToVariables(Run run, string name)
    {
        // A sender may choose the names, so only those that the script can read get a slot.
        foreach (Xavp field in XavpFamily.Xavp.Find(run)?.Find(name)?.Fields?.Items ?? [])
        {
            if (run.Scope.LocalNames.Find(ScriptVariables.Prefix + field.Name) is { } slot)
            {
                run.Locals.Write(slot, field.Value);
            }
        }
    }

    private static bool Implode(
        Run run, XavpFamily family, string name, WritableVariable result, ReadOnlySpan<byte> quote)
    {
        if (family.Find(run)?.Find(name)?.Fields is not { } fields)
        {
            return false;
        }

        TextBuilder text = run.Arena.NewText();
        foreach (Xavp field in fields.Items.Where(field => !field.Value.IsNull))
        {
            // A name does not remember where it came from, so only a plain word is trusted as much as its value.
            bool isWord = field.Name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_');
            text.Append(run.Arena.Copy(field.Name, isWord ? field.Value.Text.Origin : Origin.Message));
            if (field.Value.IsNumber || !field.Value.Text.IsEmpty)
            {
                ReadOnlySpan<byte> mark = field.Value.IsText ? quote : default;
                text.Append('=').Append(mark).AppendValue(field.Value).Append(mark);
            }

            text.Append(';');
        }

        return result.Set(run, text.Finish());
    }
}
