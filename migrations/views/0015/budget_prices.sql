SELECT m.name AS market, DAY_TEXT(d.day) AS day, b.budget, b.price, b.day_limit, b.used,
       b.price * b.used AS rent, v.version
FROM CURRENT_VERSIONS
THEN_JOIN version_budgets b ON b.version_id = v.id
